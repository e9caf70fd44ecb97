"""Movement `grid`: the dynamic-parameter cellular automaton of Yue and others (2014)."""
