package cli_test

import (
	"bufio"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

// TestJobManifest stands in for the kubelet: it runs the command of each pod that the Job
// controller makes, and reports how it ended. The first is killed in its second run.
func TestJobManifest(t *testing.T) {
	for _, program := range []string{"etcd", "kube-apiserver", "kube-controller-manager", "kubectl"} {
		if _, err := exec.LookPath(program); err != nil {
			t.Skipf("it needs %s; conda-forge has etcd, kubernetes-server and kubernetes-client", program)
		}
	}
	manifest, err := os.ReadFile("../../docs/ci/job.yaml")
	if err != nil {
		t.Fatal(err)
	}
	c := startControlPlane(t)
	c.write("job.yaml", strings.NewReplacer("--runs=40", "--runs=8", "--logs=/logs", "--logs="+c.dir).Replace(string(manifest)))
	c.write("go.mod", "module sample\n\ngo 1.26\n")
	c.write("main.go", "package main\n\ntype Node struct{ term int }\n\nfunc main() { n := &Node{}; n.term++; println(n.term) }\n")
	c.write("Procfile", "workload: go run . && sleep 1\n")
	c.write("invariants.txt", "always forall a in Node: a.term >= 0\n")
	c.write("cutmine.toml", "watch = ['main.Node']\nprocfile = 'Procfile'\ninvariants = 'invariants.txt'\n")
	c.await("the manifest to be taken", func() bool { return c.kubectl("apply", "-f", "job.yaml") != "" })

	var ran []string
	c.await("the Job to complete", func() bool {
		var pods struct{ Items []pod }
		_ = json.Unmarshal([]byte(c.kubectl("get", "pods", "-o", "json")), &pods) // or else there are none this time
		for _, p := range pods.Items {
			if !slices.Contains(ran, p.Metadata.Name) {
				c.runPod(p, ran == nil)
				ran = append(ran, p.Metadata.Name)
			}
		}
		return c.kubectl("get", "job", "cutmine", "-o", `jsonpath={.status.conditions[?(@.type=="Complete")].status}`) == "True"
	})

	if runs, _ := os.ReadDir(filepath.Join(c.dir, "campaign")); len(ran) != 5 || len(runs) != 8 {
		t.Errorf("the pods %v left %v; want five pods and eight runs", ran, runs)
	}
	if out, err := c.command("cutmine", "check", "campaign").CombinedOutput(); err != nil {
		t.Errorf("check: %v\n%s", err, out)
	}
}

type pod struct {
	Metadata struct {
		Name        string
		Annotations map[string]string
	}
	Spec struct {
		Containers []struct {
			Name    string
			Command []string
			Env     []struct{ Name string }
		}
	}
}

func (c *controlPlane) runPod(p pod, kill bool) {
	container := p.Spec.Containers[0]
	cmd := c.command(container.Command[0], container.Command[1:]...)
	// The controller adds the one variable, as a reference to the pod's index.
	cmd.Env = append(cmd.Env, container.Env[0].Name+"="+p.Metadata.Annotations["batch.kubernetes.io/job-completion-index"])
	stderr, err := cmd.StderrPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		c.t.Fatal(err)
	}
	begun := 0
	for lines := bufio.NewScanner(stderr); lines.Scan(); {
		c.t.Log(p.Metadata.Name, lines.Text())
		if strings.HasPrefix(lines.Text(), "cutmine: run ") {
			begun++
		}
		if kill && begun == 2 {
			_ = cmd.Process.Kill() // Wait tells whether it died
			break
		}
	}
	phase, status := "Succeeded", 0
	if err := cmd.Wait(); (err != nil) != kill {
		c.t.Fatalf("%s ended with %v", p.Metadata.Name, err)
	} else if kill {
		phase, status = "Failed", 137
	}
	patch := fmt.Sprintf(`{"status":{"phase":%q,"containerStatuses":[{"name":%q,"state":{"terminated":{"exitCode":%d}}}]}}`, phase, container.Name, status)
	c.await("the pod's status to be taken", func() bool {
		return c.kubectl("patch", "pod", p.Metadata.Name, "--subresource=status", "--type=merge", "-p", patch) != ""
	})
}

// A controlPlane is etcd, an API server and the Job controller, on loopback.
type controlPlane struct {
	t         *testing.T
	dir       string
	env       []string
	complaint string // kubectl's last
}

func startControlPlane(t *testing.T) *controlPlane {
	c := &controlPlane{t: t, dir: t.TempDir()}
	c.env = slices.Concat(os.Environ(), sharedGoEnv(t), []string{"TMPDIR=" + t.TempDir(), "PORT="})
	key, err := rsa.GenerateKey(rand.Reader, 2048)
	if err != nil {
		t.Fatal(err)
	}
	token, client, peer, port := rand.Text(), fmt.Sprint("http://127.0.0.1:", freePort(t)), fmt.Sprint("http://127.0.0.1:", freePort(t)), freePort(t)
	c.write("key.pem", string(pem.EncodeToMemory(&pem.Block{Type: "RSA PRIVATE KEY", Bytes: x509.MarshalPKCS1PrivateKey(key)})))
	c.write("tokens.csv", token+",admin,admin,system:masters\n")
	c.write("kubeconfig", fmt.Sprintf(`{"apiVersion": "v1", "kind": "Config", "current-context": "test",
		"clusters": [{"name": "test", "cluster": {"server": "https://127.0.0.1:%d", "certificate-authority": "certs/apiserver.crt"}}],
		"users": [{"name": "test", "user": {"token": %q}}],
		"contexts": [{"name": "test", "context": {"cluster": "test", "user": "test", "namespace": "default"}}]}`, port, token))

	c.start("etcd", "--data-dir=etcd", "--unsafe-no-fsync", "--listen-client-urls="+client, "--advertise-client-urls="+client, "--listen-peer-urls="+peer)
	c.start("kube-apiserver", "--etcd-servers="+client, "--cert-dir=certs", "--token-auth-file=tokens.csv", "--authorization-mode=RBAC",
		"--bind-address=127.0.0.1", "--advertise-address=127.0.0.1", fmt.Sprint("--secure-port=", port), "--endpoint-reconciler-type=none",
		"--service-account-issuer=test", "--service-account-key-file=key.pem", "--service-account-signing-key-file=key.pem",
		"--disable-admission-plugins=ServiceAccount")
	c.await("the API server", func() bool { return c.kubectl("get", "--raw=/readyz") == "ok" })
	c.start("kube-controller-manager", "--kubeconfig=kubeconfig", "--controllers=job", "--leader-elect=false", "--secure-port=0")
	return c
}

func freePort(t *testing.T) int {
	l, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer l.Close()
	return l.Addr().(*net.TCPAddr).Port
}

func (c *controlPlane) write(name, text string) {
	if err := os.WriteFile(filepath.Join(c.dir, name), []byte(text), 0o600); err != nil {
		c.t.Fatal(err)
	}
}

// command returns one that is killed when the test ends.
func (c *controlPlane) command(program string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(c.t.Context(), program, args...)
	cmd.Dir, cmd.Env = c.dir, slices.Clip(c.env)
	return cmd
}

func (c *controlPlane) start(program string, args ...string) {
	var log strings.Builder
	cmd := c.command(program, args...)
	cmd.Stderr = &log
	if err := cmd.Start(); err != nil {
		c.t.Fatal(err)
	}
	c.t.Cleanup(func() {
		const tail = 2000
		if err := cmd.Wait(); c.t.Failed() {
			c.t.Logf("%s: %v\n%s", program, err, log.String()[max(0, log.Len()-tail):])
		}
	})
}

// kubectl returns "" if it fails.
func (c *controlPlane) kubectl(args ...string) string {
	var complaint strings.Builder
	cmd := c.command("kubectl", append([]string{"--kubeconfig=kubeconfig", "--cache-dir=cache", "--request-timeout=20s"}, args...)...)
	cmd.Stderr = &complaint
	out, err := cmd.Output()
	if err != nil {
		c.complaint = complaint.String()
		return ""
	}
	return string(out)
}

func (c *controlPlane) await(what string, done func() bool) {
	for deadline := time.Now().Add(4 * time.Minute); !done(); time.Sleep(time.Second) {
		if time.Now().After(deadline) {
			c.t.Fatalf("gave up waiting for %s; kubectl last said: %s", what, c.complaint)
		}
	}
}
