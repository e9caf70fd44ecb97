"""Movement `headway`: the default model, fitted to measured crowds."""
