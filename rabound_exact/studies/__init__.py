"""Many results at once: sweeps, figures and simulations."""
