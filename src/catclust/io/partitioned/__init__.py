"""A folder of Parquet files that may be larger than memory: sampled, and labelled part by part."""
