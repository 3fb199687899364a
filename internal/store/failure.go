package store

import (
	"crypto/tls"
	"crypto/x509"
	"errors"

	"github.com/jackc/pgx/v5/pgconn"
	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"

	"asktell/internal/fault"
)

// All that goes wrong with the database is Unavailable, so that a caller keeps its result and sends it again.
func unavailable(cause string, args ...any) *fault.Error {
	return fault.New(fault.Unavailable, cause, args...)
}

var (
	errSilent = unavailable("the database did not answer").
			WithRemedy("try again shortly, and see the server's log if this goes on")
	errFull = unavailable("the database's disk is full").
		WithRemedy("free some space, and try again")
	errLocked = unavailable("the database is locked by another program or session, " +
		"such as a database browser with an unsaved edit").
		WithRemedy("have that commit or close, and try again")
	errReadOnly = unavailable("the database is read-only").
			WithRemedy("try again once it takes writes. " +
			"Check that it is not a standby, and that the server may write to it")
	errDisk = unavailable("the database's file cannot be read or written").
		WithRemedy("check its disk, the free space on it, and any quota or limit on the size of a file")
	errDamaged = unavailable("the database is damaged, or its file is not a SQLite file").
			WithRemedy("check its path, or restore a backup")
	errMoved = unavailable("the SQLite file has been moved, deleted or replaced while the server ran").
			WithRemedy("put it back, or restart the server")
	errCrowded = unavailable("Postgres has no connection to spare").
			WithRemedy("raise its max_connections, or put PgBouncer before it")
	errDenied = unavailable("Postgres refuses the server's user").
			WithRemedy("check its name, its password, its privileges and pg_hba.conf")
	errAbsent = unavailable("Postgres has no database of that name").
			WithRemedy("create it, or correct the name")
	errCert = unavailable("the certificate of Postgres is not trusted").
		WithRemedy("check sslrootcert, that the certificate names the host, and that it has not expired")
	errNewer = unavailable("the database is from a newer release of asktell").
			WithRemedy("run that release, or restore a backup from before the upgrade")
	errForeign = unavailable("the database holds another program's tables, under names that asktell needs").
			WithRemedy("give asktell a database of its own, or in Postgres a schema of its own, with search_path")
)

var (
	bySQLState = map[string]error{
		"53100": errFull,     // disk_full
		"55P03": errLocked,   // lock_not_available
		"25006": errReadOnly, // read_only_sql_transaction
		"58030": errDisk,     // io_error
		"XX001": errDamaged,  // data_corrupted
		"XX002": errDamaged,  // index_corrupted
		"53300": errCrowded,  // too_many_connections
		"28000": errDenied,   // invalid_authorization_specification
		"28P01": errDenied,   // invalid_password
		"42501": errDenied,   // insufficient_privilege
		"3D000": errAbsent,   // invalid_catalog_name
	}
	bySQLiteCode = map[int]error{
		sqlite3.SQLITE_FULL:     errFull,
		sqlite3.SQLITE_BUSY:     errLocked,
		sqlite3.SQLITE_READONLY: errReadOnly,
		sqlite3.SQLITE_IOERR:    errDisk,
		sqlite3.SQLITE_CORRUPT:  errDamaged,
		sqlite3.SQLITE_NOTADB:   errDamaged,
	}
)

// failedCall is a driver's error, which is for the log, with what it means for the caller.
type failedCall struct {
	diagnosis, cause error
	// timedOut is whether the database stayed silent for all of a pool's patience.
	timedOut bool
}

func (f *failedCall) Error() string   { return f.diagnosis.Error() + ": " + f.cause.Error() }
func (f *failedCall) Unwrap() []error { return []error{f.diagnosis, f.cause} }

// failure names the cause of a driver's error.
func failure(err error) error {
	if err == nil || fault.KindOf(err) != 0 {
		return err
	}
	return &failedCall{diagnosis: diagnose(err), cause: err}
}

func diagnose(err error) error {
	if e, ok := errors.AsType[*pgconn.PgError](err); ok && bySQLState[e.Code] != nil {
		return bySQLState[e.Code]
	}
	const primaryCode = 0xff // the rest of an extended code is detail
	if e, ok := errors.AsType[*sqlite.Error](err); ok && bySQLiteCode[e.Code()&primaryCode] != nil {
		return bySQLiteCode[e.Code()&primaryCode]
	}
	if _, ok := errors.AsType[*tls.CertificateVerificationError](err); ok || untrusted(err) {
		return errCert
	}
	if errors.Is(err, pgconn.ErrReadOnlyConnection) {
		return errReadOnly
	}
	return errSilent
}

// untrusted is for sslmode=verify-ca, under which pgx checks the chain itself.
func untrusted(err error) bool {
	return errors.As(err, new(x509.UnknownAuthorityError)) || errors.As(err, new(x509.CertificateInvalidError))
}

// missingTable reports whether a query named a table or a column that is not there.
func missingTable(err error) bool {
	if e, ok := errors.AsType[*pgconn.PgError](err); ok {
		const undefinedTable, undefinedColumn = "42P01", "42703"
		return e.Code == undefinedTable || e.Code == undefinedColumn
	}
	e, ok := errors.AsType[*sqlite.Error](err)
	return ok && e.Code() == sqlite3.SQLITE_ERROR
}

// Stalled reports whether a call has waited for the database as long as any may. The next would wait as long again.
func Stalled(err error) bool {
	failed, ok := errors.AsType[*failedCall](err)
	return ok && (failed.timedOut || errors.Is(failed, errLocked))
}
