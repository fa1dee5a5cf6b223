"""The numerical schemes. docs/maintaining.md says what each serves, and why they are apart."""
