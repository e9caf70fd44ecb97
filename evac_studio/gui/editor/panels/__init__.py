"""The panels round the plan: objects, properties and problems."""
