"""Reading and checking roster files. `listener.language.roster` matches what is heard against the result."""
