"""For each family of quantities: validate the parameters now, and return the work to do later."""
