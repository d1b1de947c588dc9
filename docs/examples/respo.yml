permissions:
  - user.read_basic
  - user.read_all
  - name: user.update
    description: Change any profile
  - post.read
  - post.create
  - name: post.update
    description: Change anyone's post

principles:
  - when: user.read_all
    then: [user.read_basic]

roles:
  - name: default
    permissions: [user.read_basic, post.read]
  - name: pro_user
    description: Writes posts
    include: [default]
    permissions: [post.create]
  - name: auditor
    description: Sees every profile, changes nothing
    permissions: [user.read_all]
  - name: admin
    description: Runs the site
    include: [pro_user]
    permissions: [user.*, post.update]
    renamed_from: [staff]

constraints:
  - exclusive: [admin, auditor]

tests:
  - roles: [auditor]
    can: [user.read_basic]
    cannot: [user.update]
