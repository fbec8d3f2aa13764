"""The step checker. docs/guides/steps.md says what each kind of proof rests on."""
