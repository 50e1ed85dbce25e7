"""Cases that differ only in the sizes of their loads, solved as weighted sums of a few of them."""
