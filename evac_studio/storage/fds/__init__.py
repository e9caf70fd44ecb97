"""Reading the results of NIST's Fire Dynamics Simulator. Nothing is ever written beside them."""
