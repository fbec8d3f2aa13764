"""The rabound command: arguments, tables, progress and plots. No mathematics."""
