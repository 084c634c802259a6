package misuse

import (
	"github.com/acgregate/acgen/golden/code/office"
	"github.com/acgregate/acgen/runtime"
)

func misuse(tx *office.Tx, folder office.FolderID, doc office.DocID, plain string) {
	right := tx.Doc(folder, doc)
	_ = right.Tags().Add("fine")
	_ = tx.Folder(folder).Grant(office.FolderRoleReader, "ann")

	_ = tx.Doc(doc, doc) // ERROR as office.FolderID value
	_ = tx.Folder(plain) // ERROR as office.FolderID value
	_ = tx.Doc(folder)   // ERROR not enough arguments

	_ = tx.Folder(folder).Grant(office.TeamRoleLead, "ann") // ERROR as office.FolderRole value
	_ = tx.Folder(folder).Grant("reader", "ann")            // ERROR as office.FolderRole value
	_ = right.Grant(office.FolderRoleReader, "ann")         // ERROR right.Grant undefined
	_ = office.FolderRoleOwner.On(doc)                      // ERROR as office.FolderID value

	_ = right.Titel()               // ERROR right.Titel undefined
	_ = right.Title().Add("x")      // ERROR Add undefined
	_ = right.Tags().Assign("x")    // ERROR Assign undefined
	_ = right.Locked().Increment(1) // ERROR Increment undefined
	_ = right.Pages().Assign("ten") // ERROR as int64 value
	_ = right.Views().Delete()      // ERROR Delete undefined
	_ = right.Title().Delete()      // ERROR Delete undefined
	_ = right.History().Delete()    // ERROR Delete undefined
	_ = right.Delete()              // ERROR right.Delete undefined

	_ = tx.TrustedGrant           // ERROR TrustedGrant undefined
	_ = tx.Untyped().TrustedGrant // ERROR TrustedGrant undefined
	_ = office.Context{Mfa: "on"} // ERROR as bool value
}

// The guards of generated code, had it been written for an older or a newer runtime.
const (
	_ = runtime.VersionGap(0 - runtime.OldestGenerated)   // ERROR overflows
	_ = runtime.VersionGap(runtime.NewestGenerated - 999) // ERROR overflows
)
