"""Wind models that need nothing but the site's own record."""
