"""What a question is about: parameters, activity laws, power, conventions and index sets."""
