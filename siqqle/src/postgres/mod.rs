//! PostgreSQL: connecting, pools and transactions.
