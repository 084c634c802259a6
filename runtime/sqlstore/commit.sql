CREATE TABLE acgen_commits (n BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY);

-- acgen_commit checks what a transaction has read and stores what it has written. It returns the number of the
-- commit, or 0 if there was nothing to commit, -1 for a conflict and -2 if this is not the store that was read.
-- A state or an entry that is NULL is to be erased. The settings keep plans made for small tables from lasting.
CREATE FUNCTION acgen_commit(store text, seen bigint, patience bigint, locks bigint[],
	read_ids bytea[], read_versions bigint[], read_sets bytea[], read_digests bytea[],
	ids bytea[], rests bytea[], types bigint[], states bytea[],
	sets bytea[], hashes bytea[], set_rests bytea[], entries bytea[]) RETURNS bigint LANGUAGE plpgsql
SET plan_cache_mode = force_generic_plan SET enable_seqscan = off SET enable_hashjoin = off SET enable_mergejoin = off SET jit = off AS $$
DECLARE
	-- In the transaction that has read, no query can see what others have committed since.
	in_snapshot boolean := current_setting('transaction_isolation') <> 'read committed';
	changed boolean;
	number bigint;
	unused text; -- An assignment costs less than PERFORM.
BEGIN
	IF ids IS NULL AND sets IS NULL AND pg_current_xact_id_if_assigned() IS NULL THEN RETURN 0; END IF;
	IF patience > 0 THEN
		unused := set_config('idle_in_transaction_session_timeout', '6s', true) || set_config('lock_timeout', patience::text, true);
	END IF;
	PERFORM {lock}
	SELECT EXISTS (SELECT FROM unnest(read_ids, read_versions) w(id, version)
			WHERE w.version <> coalesce((SELECT version FROM acgen_objects WHERE id = w.id), 0)) INTO changed
		FROM acgen_store WHERE version = 2 AND (store = '' OR id = store) AND greatest(commits, (SELECT max(n) FROM acgen_commits)) >= seen;
	IF NOT FOUND THEN RETURN -2; END IF;
	IF changed THEN RETURN -1; END IF;
	IF read_sets IS NOT NULL THEN
		PERFORM FROM unnest(read_sets, read_digests) w(id, digest) WHERE digest IS DISTINCT FROM sha256({entries});
		IF FOUND THEN RETURN -1; END IF;
	END IF;
	IF in_snapshot THEN
		-- Locking a row fails if it has changed, which one whose xmax is 0 has not. Inserting a row fails if one has appeared.
		PERFORM FROM acgen_objects WHERE id = ANY (read_ids) AND xmax::text <> '0' FOR SHARE;
		BEGIN
			INSERT INTO acgen_objects SELECT id, '', 0, 0, '' FROM unnest(read_ids, read_versions) w(id, version)
				WHERE version = 0 ORDER BY id ON CONFLICT DO NOTHING;
			RAISE SQLSTATE 'AC000';
		EXCEPTION WHEN SQLSTATE 'AC000' THEN -- which takes the rows back
		END;
	END IF;

	unused := pg_current_xact_id(); -- before the number, for the test below
	INSERT INTO acgen_commits DEFAULT VALUES RETURNING n INTO number;
	IF number <= seen THEN RAISE 'the sequence of acgen_commits is behind the table: set it above %', seen; END IF;
	-- Nothing shows a new entry of an index. It is ruled out if no commit was under way or has begun since the snapshot.
	IF in_snapshot AND read_sets IS NOT NULL AND (number > seen + 1 OR pg_snapshot_xmin(pg_current_snapshot()) <> pg_current_xact_id())
	THEN RETURN -1; END IF;

	IF array_position(states, NULL) IS NOT NULL THEN
		DELETE FROM acgen_objects o USING unnest(ids, states) w(id, state) WHERE o.id = w.id AND w.state IS NULL;
	END IF;
	INSERT INTO acgen_objects SELECT id, rest, type, number, state FROM unnest(ids, rests, types, states) w(id, rest, type, state)
		WHERE state IS NOT NULL ON CONFLICT (id) DO UPDATE SET type = excluded.type, version = number, state = excluded.state;
	IF sets IS NOT NULL THEN
		DELETE FROM acgen_entries e USING unnest(sets, hashes, entries) w(id, hash, entry)
			WHERE e.set_id = w.id AND e.hash = w.hash AND w.entry IS NULL;
		INSERT INTO acgen_entries SELECT * FROM unnest(sets, hashes, set_rests, entries) w(id, hash, rest, entry)
			WHERE entry IS NOT NULL ORDER BY id, hash ON CONFLICT DO NOTHING;
	END IF;
	IF number % 256 = 0 THEN
		BEGIN
			DELETE FROM acgen_commits WHERE n IN (SELECT n FROM acgen_commits WHERE n <= number - {window} FOR UPDATE SKIP LOCKED);
		EXCEPTION WHEN serialization_failure THEN -- another commit has tidied up
		END;
	END IF;
	RETURN number;
END $$
