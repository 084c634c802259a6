# A throwaway PostgreSQL server and a PgBouncer for the tests, on loopback only. To be sourced by bash.

postgres_dir=

postgres_bin() { printf '%s\n' /usr/lib/postgresql/*/bin | sort -V | tail -n 1; }

as_root() { if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi; }

install_package() {
	as_root apt-get update -qq
	as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "$1"
}

postgres_tool() { unprivileged "$(postgres_bin)/$1" "${@:2}"; }

# PostgreSQL and PgBouncer refuse to run as root.
unprivileged() {
	local command=("$@")
	[ "$(id -u)" != 0 ] || command=(runuser -u postgres -- "${command[@]}")
	(cd "$postgres_dir" && "${command[@]}")
}

# start_postgres starts the server and exports POSTGRES_URL.
start_postgres() {
	[ -x "$(postgres_bin)/initdb" ] || install_package postgresql
	local password port
	password=$(od -An -N16 -tx1 /dev/urandom | tr -d ' \n')
	postgres_dir=$(mktemp -d /tmp/acgen-postgres.XXXXXX) # not TMPDIR, which the user postgres may be unable to enter
	echo "$password" >"$postgres_dir/password"
	[ "$(id -u)" != 0 ] || chown -R postgres "$postgres_dir"
	postgres_tool initdb -D data -U acgen -A scram-sha-256 --pwfile password --no-locale -E UTF8 --no-sync >/dev/null
	for port in {15432..15441}; do # the first that is free
		if postgres_tool pg_ctl -D data -l log -s -w start \
			-o "-p $port -c listen_addresses=127.0.0.1 -c unix_socket_directories= -c max_connections=300"; then
			export POSTGRES_URL="postgres://acgen:$password@127.0.0.1:$port/postgres?sslmode=disable"
			return
		fi
	done
	cat "$postgres_dir/log" >&2
	return 1
}

# start_pgbouncer puts a pooler in transaction mode before the server of start_postgres, and exports PGBOUNCER_URL.
start_pgbouncer() {
	[ -x /usr/sbin/pgbouncer ] || install_package pgbouncer
	local server port
	server=$(sed -n 4p "$postgres_dir/data/postmaster.pid")
	port=$((server + 1000))
	echo "\"acgen\" \"$(cat "$postgres_dir/password")\"" >"$postgres_dir/users"
	cat >"$postgres_dir/pgbouncer.ini" <<-END
		[databases]
		* = host=127.0.0.1 port=$server
		[pgbouncer]
		listen_addr = 127.0.0.1
		listen_port = $port
		unix_socket_dir =
		auth_type = scram-sha-256
		auth_file = users
		pool_mode = transaction
		default_pool_size = 4
		server_round_robin = 1
		logfile = pgbouncer.log
		pidfile = pgbouncer.pid
	END
	unprivileged /usr/sbin/pgbouncer -d -q pgbouncer.ini
	for _ in {1..50}; do
		if grep -qs 'process up' "$postgres_dir/pgbouncer.log"; then
			export PGBOUNCER_URL=${POSTGRES_URL/:$server\//:$port/}
			return
		fi
		sleep 0.1
	done
	cat "$postgres_dir/pgbouncer.log" >&2
	return 1
}

stop_postgres() {
	[ -n "$postgres_dir" ] || return 0
	[ ! -f "$postgres_dir/pgbouncer.pid" ] || kill "$(cat "$postgres_dir/pgbouncer.pid")" || true
	postgres_tool pg_ctl -D data -s -m immediate stop || true
	rm -rf "$postgres_dir"
}
