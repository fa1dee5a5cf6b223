"""Writing and reading whole files, and the type that declares an output. No finance is here."""
