"""Certified values: single terms, the sums of Theorem 1, floors, known Ka and slotted ALOHA."""
