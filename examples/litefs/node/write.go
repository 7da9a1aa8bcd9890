package main

import (
	"context"
	"encoding/binary"
	"errors"
	"math/rand/v2"

	"github.com/superfly/litefs"
)

const pageSize, maxPages = 512, 8

// write commits one transaction. A replica borrows the right to write, with the primary's HALT lock.
func write(ctx context.Context, store *litefs.Store, name string) (err error) {
	db, err := store.CreateDBIfNotExists(name)
	if err != nil {
		return err
	}
	if !store.IsPrimary() {
		id := rand.Int64()
		if _, err := db.AcquireRemoteHaltLock(ctx, id); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, db.ReleaseRemoteHaltLock(ctx, id)) }()
	}
	guard, err := db.AcquireWriteLock(ctx, nil)
	if err != nil {
		return err
	}
	defer guard.Unlock()
	return commit(ctx, db)
}

// commit makes the calls that SQLite would make through the file system, so that no FUSE mount is needed.
// It gives the database a random size, and fills its first, its last and its new pages.
func commit(ctx context.Context, db *litefs.DB) error {
	journal, err := db.CreateJournal()
	if err != nil {
		return err
	}
	defer journal.Close()
	if err := db.WriteJournalAt(ctx, journal, []byte(litefs.SQLITE_JOURNAL_HEADER_STRING), 0, 0); err != nil {
		return err
	}
	file, err := db.OpenDatabase(ctx)
	if err != nil {
		return err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return err
	}
	pages := 2 + rand.Int64N(maxPages-1)
	if err := db.WriteDatabaseAt(ctx, file, firstPage(pages), 0, 0); err != nil {
		return err
	}
	for i := max(1, min(info.Size()/pageSize, pages-1)); i < pages; i++ {
		page := make([]byte, pageSize)
		binary.BigEndian.PutUint64(page, rand.Uint64())
		if err := db.WriteDatabaseAt(ctx, file, page, i*pageSize, 0); err != nil {
			return err
		}
	}
	if err := db.RemoveJournal(ctx); err != nil {
		return err
	}
	return db.TruncateDatabase(ctx, pages*pageSize)
}

// firstPage returns a page with SQLite's header, for a database of so many pages.
func firstPage(pages int64) []byte {
	page := make([]byte, pageSize)
	copy(page, litefs.SQLITE_DATABASE_HEADER_STRING)
	binary.BigEndian.PutUint16(page[len(litefs.SQLITE_DATABASE_HEADER_STRING):], pageSize)
	binary.BigEndian.PutUint32(page[litefs.SQLITE_DATABASE_SIZE_OFFSET:], uint32(pages))
	return page
}
