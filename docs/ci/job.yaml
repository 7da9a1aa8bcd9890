# Forty runs in four shards. The image has Go, cutmine, and your module in its working folder,
# where cutmine.toml names the Procfile and the invariants.
apiVersion: batch/v1
kind: Job
metadata:
  name: cutmine
spec:
  completionMode: Indexed
  completions: 4 # the same number as in --shard
  parallelism: 4
  backoffLimitPerIndex: 3
  podFailurePolicy:
    rules:
      # A shard that ends with 1 has made all its runs, and would only say the same again.
      - action: FailIndex
        onExitCodes:
          containerName: cutmine
          operator: In
          values: [1]
  template:
    spec:
      restartPolicy: Never
      containers:
        - name: cutmine
          image: example.com/your/project:latest
          command: [cutmine, run, --runs=40, --shard=4, --logs=/logs/campaign]
          volumeMounts:
            - name: logs
              mountPath: /logs
      volumes:
        - name: logs
          persistentVolumeClaim:
            claimName: cutmine-logs # with the access mode ReadWriteMany
