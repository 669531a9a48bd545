"""The search for windows of up to a few hundred orders: many short coolings, whose best batches are pooled."""
