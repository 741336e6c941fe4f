"""Pages to read: `page` builds one, `charts` gives its charts their look, and the rest are its parts."""
