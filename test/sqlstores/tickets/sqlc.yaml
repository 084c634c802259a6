# Run `sqlc generate` here. SQLite understands these statements too.
version: "2"
sql:
  - engine: postgresql
    schema: schema.sql
    queries: queries.sql
    gen:
      go:
        package: tickets
        out: .
        emit_prepared_queries: true
