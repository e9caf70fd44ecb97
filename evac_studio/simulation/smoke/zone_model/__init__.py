"""A two-zone model, with the laws of CFAST's technical reference (NIST TN 1889v1)."""
