-- Written by pg_dump --inserts, less its comments, its settings and the name of the schema.

CREATE FUNCTION acgen_commit(store text, seen bigint, patience bigint, locks bigint[], read_ids bytea[], read_versions bigint[], read_sets bytea[], read_digests bytea[], ids bytea[], rests bytea[], types bigint[], states bytea[], sets bytea[], hashes bytea[], set_rests bytea[], entries bytea[]) RETURNS bigint
    LANGUAGE plpgsql
    SET plan_cache_mode TO 'force_generic_plan'
    SET enable_seqscan TO 'off'
    SET enable_hashjoin TO 'off'
    SET enable_mergejoin TO 'off'
    SET jit TO 'off'
    AS $$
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
	PERFORM  CASE l & 1 WHEN 1 THEN pg_advisory_xact_lock(k) ELSE pg_advisory_xact_lock_shared(k) END
		FROM (SELECT l, (l >> 1) # ('acgen_store'::regclass::oid::bigint << 30) AS k FROM unnest(locks) l) locks;
	SELECT EXISTS (SELECT FROM unnest(read_ids, read_versions) w(id, version)
			WHERE w.version <> coalesce((SELECT version FROM acgen_objects WHERE id = w.id), 0)) INTO changed
		FROM acgen_store WHERE version = 2 AND (store = '' OR id = store) AND greatest(commits, (SELECT max(n) FROM acgen_commits)) >= seen;
	IF NOT FOUND THEN RETURN -2; END IF;
	IF changed THEN RETURN -1; END IF;
	IF read_sets IS NOT NULL THEN
		PERFORM FROM unnest(read_sets, read_digests) w(id, digest) WHERE digest IS DISTINCT FROM sha256((SELECT string_agg(encode(entry, 'hex'), ',' ORDER BY hash)::bytea FROM acgen_entries WHERE set_id = w.id));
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
			DELETE FROM acgen_commits WHERE n IN (SELECT n FROM acgen_commits WHERE n <= number - 32 FOR UPDATE SKIP LOCKED);
		EXCEPTION WHEN serialization_failure THEN -- another commit has tidied up
		END;
	END IF;
	RETURN number;
END $$;

CREATE TABLE acgen_commits (
    n bigint NOT NULL
);

ALTER TABLE acgen_commits ALTER COLUMN n ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME acgen_commits_n_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE acgen_entries (
    set_id bytea NOT NULL,
    hash bytea NOT NULL,
    name_rest bytea NOT NULL,
    entry bytea NOT NULL
);

CREATE TABLE acgen_objects (
    id bytea NOT NULL,
    name_rest bytea NOT NULL,
    type integer NOT NULL,
    version bigint NOT NULL,
    state bytea NOT NULL
);

CREATE TABLE acgen_store (
    only_row integer NOT NULL,
    version integer NOT NULL,
    id text NOT NULL,
    commits bigint NOT NULL,
    CONSTRAINT acgen_store_only_row_check CHECK ((only_row = 1))
);

INSERT INTO acgen_commits OVERRIDING SYSTEM VALUE VALUES (1);
INSERT INTO acgen_commits OVERRIDING SYSTEM VALUE VALUES (2);
INSERT INTO acgen_commits OVERRIDING SYSTEM VALUE VALUES (3);

INSERT INTO acgen_entries VALUES ('\x393a686f6c643a646f6373353a646f632f642c3531', '\x49915e0d7d4b402e3017d010bc1c0e83cac6c797', '\x', '\x616e6e');
INSERT INTO acgen_entries VALUES ('\x393a6c6973743a646f6373363a646f632f7b7d2c333a6964732c323034', '\x18ac3e7343f016890c510e93f935261169d9e3f5', '\x', '\x64');
INSERT INTO acgen_entries VALUES ('\x393a726566733a646f63737676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676aee3792e249254b915b73b3a3ff20cc51a1d5fb92f4a5e3bdebc2b2f2896dffd', '\x35ea67398570a69d596a42eef7b0d8131404414f', '\x767676767676767676767676767676', '\x646f632f64');
INSERT INTO acgen_entries VALUES ('\x393a726566733a646f63737676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676aee3792e249254b915b73b3a3ff20cc51a1d5fb92f4a5e3bdebc2b2f2896dffd', '\xcfab085df5ea664bfe7c5946f761a9fbd076f622', '\x767676767676767676767676767676', '\x00ff2c');
INSERT INTO acgen_entries VALUES ('\x393a726566733a646f63737676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676767676aee3792e249254b915b73b3a3ff20cc51a1d5fb92f4a5e3bdebc2b2f2896dffd', '\xe3b0c44298fc1c149afbf4c8996fb92427ae41e4', '\x767676767676767676767676767676', '\x');
INSERT INTO acgen_entries VALUES ('\x393a757365723a646f6373363a646f632f7b7d2c333a616e6e2c30', '\xa4f3575735d5a6de07914fd9d0ed82d43ed801cf', '\x', '\x6f776e657220646f632f64');

INSERT INTO acgen_objects VALUES ('\x393a646174613a646f6373646f632f64', '\x', 11, 1, '\x090907636f756e74657203ffffffffffffffffff01fdffffffffffffffff01066577666c61670d010800000a666174636f756e7465720c01000101000000ac0204666c61670e0107010004676d61700801016b04010178010900000a6d76726567697374657206010600016d0872656769737465720501050001720572777365740a02016101030000016201040100037365740402016101020000016201020000');
INSERT INTO acgen_objects VALUES ('\x313a626b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b062b0d6fbba8e63d62a3b289d803a9c132bf1bffd3a72c39343693da61556a6a', '\x6b6b6b6b6b6b6b', 3, 1, '\x000001');
INSERT INTO acgen_objects VALUES ('\x393a726566733a646f63737374616d7073', '\x', 4, 2, '\x0101017301010000');
INSERT INTO acgen_objects VALUES ('\x393a6c6966653a646f6373646f632f64', '\x', 4, 2, '\x0101076372656174656401010000');
INSERT INTO acgen_objects VALUES ('\x393a6578636c3a646f6373363a646f632f7b7d2c353a6f776e65722c616e6e', '\x', 4, 2, '\x010105646f632f6401010000');
INSERT INTO acgen_objects VALUES ('\x393a6c6973743a646f63736d61726b', '\x', 10, 2, '\x0101016d01010000');

INSERT INTO acgen_store VALUES (1, 2, 'sql/N562ULJ2PCUELRJ5STNTUBFYCI', 0);

SELECT pg_catalog.setval('acgen_commits_n_seq', 3, true);

ALTER TABLE ONLY acgen_commits
    ADD CONSTRAINT acgen_commits_pkey PRIMARY KEY (n);

ALTER TABLE ONLY acgen_entries
    ADD CONSTRAINT acgen_entries_pkey PRIMARY KEY (set_id, hash);

ALTER TABLE ONLY acgen_objects
    ADD CONSTRAINT acgen_objects_pkey PRIMARY KEY (id);

ALTER TABLE ONLY acgen_store
    ADD CONSTRAINT acgen_store_pkey PRIMARY KEY (only_row);
