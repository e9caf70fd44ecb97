"""Correcting an import by pointing: what is chosen of a drawing before it is converted, and marked afterwards."""
