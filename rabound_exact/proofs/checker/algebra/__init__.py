"""The checker's own expressions, with their values, normal forms and evident signs."""
