package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"time"

	"github.com/superfly/litefs"
)

const leaseService, leaseTTL = "http://127.0.0.1:26100", 2 * time.Second

var errRefused = errors.New("the lease service refused")

// A leaser is the address of a node, in whose name it talks to the lease service.
type leaser string

// A record is what the lease service keeps.
type record struct{ id, holder, cluster string }

// ask makes a request of the lease service, and returns refusal as the error if that says no.
func (l leaser) ask(verb, id string, refusal error) (record, error) {
	response, err := http.Get(fmt.Sprintf("%s/%s?id=%s&node=%s", leaseService, verb, id, l))
	if err != nil {
		return record{}, err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil {
		return record{}, err
	}
	lines := strings.Split(string(body), "\n")
	if response.StatusCode != http.StatusOK || len(lines) != 3 {
		return record{}, refusal
	}
	return record{lines[0], lines[1], lines[2]}, nil
}

func (l leaser) Close() error         { return nil }
func (l leaser) Type() string         { return "http" }
func (l leaser) Hostname() string     { return string(l) }
func (l leaser) AdvertiseURL() string { return "http://" + string(l) }

func (l leaser) Acquire(context.Context) (litefs.Lease, error) {
	return l.lease(l.ask("acquire", "", litefs.ErrPrimaryExists))
}

func (l leaser) AcquireExisting(_ context.Context, id string) (litefs.Lease, error) {
	return l.lease(l.ask("renew", id, litefs.ErrLeaseExpired))
}

func (l leaser) lease(r record, err error) (litefs.Lease, error) {
	if err != nil {
		return nil, err
	}
	return &lease{leaser: l, id: r.id, renewed: time.Now(), handoff: make(chan uint64, 1)}, nil
}

func (l leaser) PrimaryInfo(context.Context) (litefs.PrimaryInfo, error) {
	r, err := l.ask("read", "", errRefused)
	if err == nil && r.holder == "" {
		err = litefs.ErrNoPrimary
	}
	return litefs.PrimaryInfo{Hostname: r.holder, AdvertiseURL: "http://" + r.holder}, err
}

func (l leaser) ClusterID(context.Context) (string, error) {
	r, err := l.ask("read", "", errRefused)
	return r.cluster, err
}

func (l leaser) SetClusterID(_ context.Context, id string) error {
	_, err := l.ask("name", id, errRefused)
	return err
}

type lease struct {
	leaser  leaser
	id      string
	renewed time.Time
	handoff chan uint64
}

func (l *lease) ID() string               { return l.id }
func (l *lease) RenewedAt() time.Time     { return l.renewed }
func (l *lease) TTL() time.Duration       { return leaseTTL }
func (l *lease) HandoffCh() <-chan uint64 { return l.handoff }

func (l *lease) Renew(context.Context) error {
	_, err := l.leaser.ask("renew", l.id, litefs.ErrLeaseExpired)
	if err == nil {
		l.renewed = time.Now()
	}
	return err
}

func (l *lease) Handoff(ctx context.Context, node uint64) error {
	select {
	case l.handoff <- node:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (l *lease) Close() error {
	_, err := l.leaser.ask("release", l.id, litefs.ErrLeaseExpired)
	return err
}
