<?xml version="1.0" encoding="UTF-8"?>
<!-- WildFly has a Jackson and a Hibernate of its own, which must not mix with ours. -->
<jboss-deployment-structure xmlns="urn:jboss:deployment-structure:1.3">
  <deployment>
    <exclude-subsystems>
      <subsystem name="jpa"/>
    </exclude-subsystems>
    <dependencies>
      <!-- For Xodus. -->
      <module name="jdk.unsupported"/>
    </dependencies>
    <exclusions>
      <module name="com.fasterxml.jackson.core.jackson-annotations"/>
      <module name="com.fasterxml.jackson.core.jackson-core"/>
      <module name="com.fasterxml.jackson.core.jackson-databind"/>
      <module name="com.fasterxml.jackson.datatype.jackson-datatype-jdk8"/>
      <module name="com.fasterxml.jackson.datatype.jackson-datatype-jsr310"/>
      <module name="com.fasterxml.jackson.jakarta.jackson-jakarta-json-provider"/>
      <module name="org.jboss.resteasy.resteasy-jackson2-provider"/>
    </exclusions>
  </deployment>
</jboss-deployment-structure>
