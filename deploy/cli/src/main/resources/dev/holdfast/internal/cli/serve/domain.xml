<?xml version="1.0" encoding="UTF-8"?>
<!-- The domain of `holdfast serve`: one HTTP listener, and no admin, JMX, IIOP or JMS port. -->
<domain log-root="${com.sun.aas.instanceRoot}/logs"
        application-root="${com.sun.aas.instanceRoot}/applications" version="10.0">
  <security-configurations>
    <authorization-service default="true" name="authorizationService">
      <security-provider name="simpleAuthorization" type="Simple" provider-name="simpleAuthorizationProvider">
        <authorization-provider-config support-policy-deploy="false" name="simpleAuthorizationProviderConfig"/>
      </security-provider>
    </authorization-service>
  </security-configurations>
  <system-applications/>
  <applications/>
  <resources/>
  <servers>
    <server name="server" config-ref="server-config"/>
  </servers>
  <configs>
    <config name="server-config">
      <http-service>
        <access-log/>
        <virtual-server id="server" network-listeners="http-listener"/>
      </http-service>
      <iiop-service>
        <orb use-thread-pool-ids="http-thread-pool"/>
      </iiop-service>
      <admin-service type="das-and-server" system-jmx-connector-name="system">
        <jmx-connector name="system" enabled="false" address="127.0.0.1" port="8686" auth-realm-name="file"/>
        <das-config autodeploy-enabled="false" dynamic-reload-enabled="false" deploy-xml-validation="none"/>
      </admin-service>
      <jms-service type="DISABLED"/>
      <security-service jacc="simple">
        <auth-realm name="file" classname="com.sun.enterprise.security.auth.realm.file.FileRealm">
          <property name="file" value="${com.sun.aas.instanceRoot}/config/keyfile"/>
          <property name="jaas-context" value="fileRealm"/>
        </auth-realm>
        <jacc-provider name="simple"
            policy-configuration-factory-provider="org.glassfish.exousia.modules.locked.SimplePolicyConfigurationFactory"
            policy-provider="org.glassfish.exousia.modules.locked.SimplePolicyProvider"/>
      </security-service>
      <monitoring-service monitoring-enabled="false" mbean-enabled="false">
        <module-monitoring-levels/>
      </monitoring-service>
      <transaction-service automatic-recovery="false" tx-log-dir="${com.sun.aas.instanceRoot}/logs"/>
      <java-config/>
      <network-config>
        <protocols>
          <protocol name="http-listener">
            <!--
              max-connections: otherwise keep-alive ends after some 250 requests.
              request-timeout-seconds: an import or a collection takes as long as it takes, and the
              timeout would interrupt its thread. timeout-seconds applies to idle connections only.
              encoded-slash-enabled: a root's name is any text.
            -->
            <http default-virtual-server="server" max-connections="-1" request-timeout-seconds="-1"
                  timeout-seconds="3600" max-post-size-bytes="-1" encoded-slash-enabled="true"
                  header-buffer-length-bytes="65536" http2-enabled="false" trace-enabled="false"
                  websockets-support-enabled="false" xpowered-by="false" server-header="false">
              <file-cache enabled="false"/>
            </http>
          </protocol>
        </protocols>
        <network-listeners>
          <network-listener name="http-listener" address="@ADDRESS@" port="@PORT@"
              protocol="http-listener" transport="tcp" thread-pool="http-thread-pool"/>
        </network-listeners>
        <transports>
          <!-- These bound how long one read or write may stall, as behind a slow pipe: an hour. -->
          <transport name="tcp" tcp-no-delay="true" read-timeout-millis="3600000" write-timeout-millis="3600000"/>
        </transports>
      </network-config>
      <thread-pools>
        <!-- Each waiting commit holds a thread, and group commit lives on many waiting together.
             A full queue would close connections without an answer. -->
        <thread-pool name="http-thread-pool" min-thread-pool-size="16" max-thread-pool-size="256" max-queue-size="-1"/>
      </thread-pools>
    </config>
  </configs>
  <property name="administrative.domain.name" value="holdfast"/>
</domain>
