"""A second opinion without simulating: SFPE's hydraulic method, travel distances and capacities. No numba."""
