package guests

import "time"

func Admit(project ProjectRef, guest string, until time.Time) error {
	return project.Until().Entry(guest).Assign(until.Unix())
}
