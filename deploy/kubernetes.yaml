# Three replicas on a Postgres that you provide. Build the image, push it, name it below, and then:
#   kubectl create secret generic asktell \
#     --from-literal=ASKTELL_DATABASE='postgres://user:password@host:5432/asktell' \
#     --from-literal=ASKTELL_ADMIN_KEY="$(openssl rand -hex 24)"
#   kubectl apply -f deploy/kubernetes.yaml
apiVersion: apps/v1
kind: Deployment
metadata:
  name: asktell
spec:
  replicas: 3
  selector:
    matchLabels: {app: asktell}
  template:
    metadata:
      labels: {app: asktell}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false # they would be variables named ASKTELL_*
      terminationGracePeriodSeconds: 35
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: asktell
          image: asktell:latest
          imagePullPolicy: IfNotPresent
          env:
            # By name, so that a pod without a database never falls back on a file of its own.
            - name: ASKTELL_DATABASE
              valueFrom: {secretKeyRef: {name: asktell, key: ASKTELL_DATABASE}}
            - name: ASKTELL_ADMIN_KEY
              valueFrom: {secretKeyRef: {name: asktell, key: ASKTELL_ADMIN_KEY}}
            - {name: ASKTELL_LOG_FORMAT, value: json}
            - {name: GOMEMLIMIT, value: 1600MiB}
          ports:
            - {name: http, containerPort: 8080}
          resources:
            requests: {cpu: "1", memory: 512Mi}
            limits: {cpu: "2", memory: 2Gi}
          startupProbe: # long enough for a migration
            httpGet: {path: /healthz, port: http}
            periodSeconds: 2
            failureThreshold: 180
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 5
            timeoutSeconds: 4
          lifecycle:
            preStop: # until the service has stopped sending to this pod
              exec: {command: [sleep, "5"]}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
---
apiVersion: v1
kind: Service
metadata:
  name: asktell
spec:
  selector: {app: asktell}
  ports:
    - {name: http, port: 8080, targetPort: http}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: asktell
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app: asktell}
