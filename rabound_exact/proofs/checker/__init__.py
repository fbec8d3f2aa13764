"""The step checker. docs/step-checker.md says what each kind of proof rests on."""
