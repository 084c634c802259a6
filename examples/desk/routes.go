package main

import (
	"net/http"

	"github.com/acgregate/acgen/examples/desk/policy"
)

func routes(client *policy.Client, db database) http.Handler {
	mux := http.NewServeMux()
	mux.Handle("POST /orgs", endpoint(client, createOrg))
	mux.Handle("POST /orgs/{org}/teams", endpoint(client, createTeam))
	mux.Handle("PUT /orgs/{org}/teams/{team}/members/{member}", endpoint(client, addMember))
	mux.Handle("DELETE /orgs/{org}/teams/{team}/members/{member}", endpoint(client, removeMember))
	mux.Handle("POST /orgs/{org}/queues", endpoint(client, createQueue))
	mux.Handle("GET /orgs/{org}/queues", endpoint(client, listQueues))
	mux.Handle("POST /orgs/{org}/tickets", endpoint(client, createTicket))
	mux.Handle("GET /orgs/{org}/tickets", endpoint(client, db.listTickets))
	mux.Handle("GET /orgs/{org}/tickets/{ticket}", endpoint(client, showTicket))
	mux.Handle("PUT /orgs/{org}/tickets/{ticket}/status", endpoint(client, setStatus))
	mux.Handle("PUT /orgs/{org}/tickets/{ticket}/queue", endpoint(client, moveTicket))
	return mux
}

// done is the reply to a request that has nothing to tell.
type done struct{}
