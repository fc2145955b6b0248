// Package wire is the gRPC protocol between the host and a driver, and the
// go-plugin handshake that sets it up.
package wire

//go:generate protoc --go_out=. --go_opt=paths=source_relative --go-grpc_out=. --go-grpc_opt=paths=source_relative device.proto

import (
	"context"

	"github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"
)

// PluginName is the name under which every driver is dispensed.
const PluginName = "device"

// Handshake tells a Carrel driver from any other program. It is not a secret.
var Handshake = plugin.HandshakeConfig{
	ProtocolVersion:  1,
	MagicCookieKey:   "CARREL_DEVICE_DRIVER",
	MagicCookieValue: "b7f0c1d2-carrel-device",
}

// Plugins returns the set that both ends use. The host passes nil.
func Plugins(server DriverServer) plugin.PluginSet {
	return plugin.PluginSet{PluginName: &driverPlugin{server: server}}
}

type driverPlugin struct {
	plugin.NetRPCUnsupportedPlugin
	server DriverServer
}

func (p *driverPlugin) GRPCServer(_ *plugin.GRPCBroker, server *grpc.Server) error {
	RegisterDriverServer(server, p.server)
	return nil
}

func (*driverPlugin) GRPCClient(_ context.Context, _ *plugin.GRPCBroker, conn *grpc.ClientConn) (any, error) {
	return NewDriverClient(conn), nil
}
