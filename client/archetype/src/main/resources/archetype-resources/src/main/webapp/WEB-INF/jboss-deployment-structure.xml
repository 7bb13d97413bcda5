<?xml version="1.0" encoding="UTF-8"?>
<!-- WildFly has a Jackson of its own, which must neither mix with Holdfast's nor replace JSON-B. -->
<jboss-deployment-structure xmlns="urn:jboss:deployment-structure:1.3">
  <deployment>
    <dependencies>
      <!-- For Holdfast's embedded storage. -->
      <module name="jdk.unsupported"/>
    </dependencies>
    <exclusions>
      <module name="com.fasterxml.jackson.datatype.jackson-datatype-jdk8"/>
      <module name="com.fasterxml.jackson.datatype.jackson-datatype-jsr310"/>
      <module name="org.jboss.resteasy.resteasy-jackson2-provider"/>
    </exclusions>
  </deployment>
</jboss-deployment-structure>
