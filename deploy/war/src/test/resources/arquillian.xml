<?xml version="1.0" encoding="UTF-8"?>
<arquillian xmlns="http://jboss.org/schema/arquillian">
  <container qualifier="glassfish" default="true">
    <configuration>
      <!-- SharedDeployment writes this file before the container starts. -->
      <property name="configurationXml">${test.directory}/domain.xml</property>
    </configuration>
  </container>
  <container qualifier="domain">
    <configuration>
      <property name="glassFishHome">${test.glassfish}</property>
      <property name="adminHost">127.0.0.1</property>
      <property name="properties">implicitCdiEnabled=false</property>
    </configuration>
  </container>
</arquillian>
