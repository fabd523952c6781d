"""An answer for any network: exact where that is the less work, and sampled elsewhere."""
