"""Work out what a study's charts show, while its weather is still in memory."""
