"""The programs that fit the stored parameters to public measurements."""
