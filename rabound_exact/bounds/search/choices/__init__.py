"""The choice of P', Eb/N0, penalty, radius and slots. It rests on estimates, and is certified after."""
