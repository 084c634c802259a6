package main

import (
	"github.com/acgregate/acgen/examples/desk/policy"
)

// insert stores a row and returns its key. If the rules then refuse the object, the row goes with the transaction.
func insert[ID ~string](c call, statement string, args ...any) (ID, error) {
	var key string // Scan can put a number in a string, but not in an ID.
	err := c.db.QueryRowContext(c.Context(), statement+` RETURNING id`, args...).Scan(&key)
	return ID(key), err
}

func createOrg(c call) (id policy.OrgID, err error) {
	if id, err = insert[policy.OrgID](c, `INSERT INTO orgs (name) VALUES ($1)`, c.Name); err != nil {
		return "", err
	}
	_, err = c.tx.CreateOrgWithID(id)
	return id, err
}

func createTeam(c call) (id policy.TeamID, err error) {
	if id, err = insert[policy.TeamID](c, `INSERT INTO teams (name) VALUES ($1)`, c.Name); err != nil {
		return "", err
	}
	_, err = c.tx.CreateTeamWithID(c.org, id)
	return id, err
}

func createQueue(c call) (id policy.QueueID, err error) {
	if id, err = insert[policy.QueueID](c, `INSERT INTO queues (name) VALUES ($1)`, c.Name); err != nil {
		return "", err
	}
	queue, err := c.tx.CreateQueueWithID(c.org, id)
	if err == nil && c.Team != "" {
		err = queue.Team().Assign(string(c.Team))
	}
	if err == nil && c.Parent != "" {
		err = queue.Parent().Assign(string(c.Parent))
	}
	return id, err
}

func (c call) team() policy.TeamRef { return c.tx.Team(c.org, policy.TeamID(c.PathValue("team"))) }

func addMember(c call) (done, error) {
	return done{}, c.team().Grant(policy.TeamRoleMember, c.PathValue("member"))
}

func removeMember(c call) (done, error) {
	return done{}, c.team().Revoke(policy.TeamRoleMember, c.PathValue("member"))
}

// listQueues gives the names of the queues directly beneath ?parent=, or of those at the top.
func listQueues(c call) (map[policy.QueueID]string, error) {
	names := map[policy.QueueID]string{}
	for queue, err := range c.tx.ListQueue(c.org, policy.QueueWhereParent(policy.QueueID(c.URL.Query().Get("parent")))) {
		if err != nil {
			return nil, err
		}
		var name string
		if err := c.db.QueryRowContext(c.Context(), `SELECT name FROM queues WHERE id = $1`, queue.ID()).Scan(&name); err != nil {
			return nil, err
		}
		names[queue.ID()] = name
	}
	return names, nil
}
