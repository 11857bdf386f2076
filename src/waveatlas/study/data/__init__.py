"""What a study is made from: its record, covariates, sample and storms."""
