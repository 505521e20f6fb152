"""Problems from other Python libraries."""
