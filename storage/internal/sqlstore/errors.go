package sqlstore

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"io"
	"net"
	"strings"

	"github.com/carrel-ils/carrel/policy/fault"
)

// The two drivers' errors, known by their methods so that neither driver is linked here.
type (
	sqliteError interface {
		error
		Code() int
	}
	postgresError interface {
		error
		SQLState() string
	}
)

// SQLite's result codes.
const (
	sqliteBusy, sqliteLocked, sqliteReadOnly         = 5, 6, 8
	sqliteIO, sqliteCorrupt, sqliteFull              = 10, 11, 13
	sqliteCannotOpen, sqliteNotADatabase             = 14, 26
	sqliteStaleSnapshot                              = 517
	sqliteForeignKey, sqlitePrimaryKey, sqliteUnique = 787, 1555, 2067
)

// Fault gives a driver's error its code and its way out. It returns any other error as it is.
func Fault(err error) error {
	if _, coded := errors.AsType[*fault.Error](err); err == nil || coded || errors.Is(err, context.Canceled) {
		return err
	}
	var known *fault.Error
	if lite, ok := errors.AsType[sqliteError](err); ok {
		known = sqliteFault(lite.Code())
	} else if pg, ok := errors.AsType[postgresError](err); ok {
		known = postgresFault(pg.SQLState())
	} else if connectionLost(err) {
		known = unreachable()
	}
	if known == nil {
		return err
	}
	return known.Because(err)
}

func sqliteFault(code int) *fault.Error {
	switch code {
	case sqliteStaleSnapshot, sqliteForeignKey, sqlitePrimaryKey, sqliteUnique:
		return conflict()
	}
	switch code & 0xff {
	case sqliteBusy, sqliteLocked:
		return fault.New(fault.Unavailable, "Another program is keeping the database busy. Nothing was changed.").Then("Try again in a moment.")
	case sqliteReadOnly:
		return readOnly()
	case sqliteFull:
		return diskFull()
	case sqliteIO:
		return fault.New(fault.Unavailable, "The database's disk failed to read or write. Nothing was changed.").Then("Check that the disk has free space and is sound, then try again.")
	case sqliteCannotOpen:
		return fault.New(fault.Unavailable, "The database file cannot be opened.").Then("Check that its folder exists, and that this program may write there.")
	case sqliteCorrupt, sqliteNotADatabase:
		return damaged()
	}
	return nil
}

func postgresFault(state string) *fault.Error {
	switch class := state[:min(2, len(state))]; {
	case class == "40" || state == "23505" || state == "23503":
		return conflict()
	case state == "53100":
		return diskFull()
	case state == "25006":
		return readOnly()
	case class == "XX" && state != "XX000":
		return damaged()
	case class == "28":
		return fault.New(fault.Unavailable, "The database server refused the login.").Then("Check the user and the password in the database's address.")
	case class == "3D" || class == "3F":
		return fault.New(fault.Unavailable, "The server has no such database or schema.").Then("Create it, or correct the database's address.")
	case state == "42501":
		return fault.New(fault.Unavailable, "The database user lacks a right that Carrel needs.").Then("Make that user the owner of the database.")
	case class == "08" || class == "53" || class == "58" || strings.HasPrefix(state, "57P"):
		return unreachable()
	}
	return nil
}

func connectionLost(err error) bool {
	_, network := errors.AsType[*net.OpError](err)
	_, unnamed := errors.AsType[*net.DNSError](err)
	_, unsent := errors.AsType[interface {
		error
		SafeToRetry() bool
	}](err)
	return network || unnamed || unsent || errors.Is(err, driver.ErrBadConn) || errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, sql.ErrConnDone)
}

// gaveWay reports a deadlock or a serialisation failure in the caller's own statements.
func gaveWay(err error) bool {
	pg, ok := errors.AsType[postgresError](err)
	return ok && strings.HasPrefix(pg.SQLState(), "40")
}

// commitFault does not claim that nothing happened when only the answer may have been lost.
func commitFault(err error) error {
	if err != nil && connectionLost(err) {
		return fault.New(fault.Unavailable, "The database stopped answering while this was being saved.").
			Then("When it is back, look whether the change was made, or repeat it with the same idempotency key.").Because(err)
	}
	return Fault(err)
}

func conflict() *fault.Error {
	return fault.New(fault.Conflict, "Someone else changed the same records at the same moment.").Then("Try again.")
}

func unreachable() *fault.Error {
	return fault.New(fault.Unavailable, "The database cannot be reached just now.").Then("Try again in a moment: work resumes by itself when it is back.")
}

func diskFull() *fault.Error {
	return fault.New(fault.Unavailable, "The database's disk is full. Nothing was changed.").Then("Free some space, then try again.")
}

func readOnly() *fault.Error {
	return fault.New(fault.Unavailable, "The database is read-only. Nothing was changed.").Then("Let this program write to it and to its folder, then try again.")
}

func damaged() *fault.Error {
	return fault.New(fault.Damaged, "The database is damaged, or is not Carrel's.").Then("Keep a copy of it, check that it is the right one, and restore the latest backup.")
}
