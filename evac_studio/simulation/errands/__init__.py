"""All that people do besides walking out: arriving, visiting, taking a lift, sheltering and helping."""
