-- name: Insert :one
INSERT INTO tickets (folder, title) VALUES ($1, $2) RETURNING *;

-- name: Get :one
SELECT * FROM tickets WHERE folder = $1;

-- name: List :many
SELECT * FROM tickets ORDER BY folder;

-- name: SetReplies :execrows
UPDATE tickets SET replies = $2 WHERE folder = $1;
