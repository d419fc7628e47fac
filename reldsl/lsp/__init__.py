"""Editor support: the language server, and syntax colouring."""
