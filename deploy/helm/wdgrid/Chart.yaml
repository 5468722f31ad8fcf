apiVersion: v2
name: wdgrid
description: A WebDriver grid that keeps everything that happens in an event log
version: 0.1.0
appVersion: "0.1.0"
