package folders

import "errors"

func NewSubfolder(tx *Tx, parent FolderID, name string) (FolderID, error) {
	folder, err := tx.CreateFolder()
	if err != nil {
		return "", err
	}
	return folder.ID(), errors.Join(folder.Name().Assign(name), Move(tx, folder.ID(), parent))
}

func Move(tx *Tx, folder, parent FolderID) error {
	return tx.Folder(folder).Parent().Assign(string(parent))
}
