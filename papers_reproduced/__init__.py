"""The tables and figures of five papers, computed again through fuzzypen's public interface."""
