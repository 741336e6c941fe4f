"""Pages to read: `page` builds one, `style` gives its charts their look, `numbers` rounds its figures."""
