"""Problems with structure, each with its result and its proof."""
