"""Money: discounting, and the kinds of cost that add up to a net present cost."""
