"""BlockKDE, our extension of SVS to several blocks and to real tables."""
